find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_program(PIPEWAVE_GRPC_PLUGIN grpc_cpp_plugin REQUIRED)

file(GLOB protos CONFIGURE_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/pipewave/v1/*.proto")
set(generated "${CMAKE_CURRENT_BINARY_DIR}/pipewave/v1")
set(message_sources)
foreach(proto IN LISTS protos)
  get_filename_component(name "${proto}" NAME_WE)
  list(APPEND message_sources "${generated}/${name}.pb.cc")
endforeach()
list(TRANSFORM message_sources REPLACE "\\.cc$" ".h" OUTPUT_VARIABLE message_headers)

add_custom_command(
  OUTPUT ${message_sources} ${message_headers}
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}"
          "--cpp_out=${CMAKE_CURRENT_BINARY_DIR}" ${protos}
  DEPENDS ${protos} VERBATIM)
add_custom_command(
  OUTPUT "${generated}/service.grpc.pb.cc" "${generated}/service.grpc.pb.h"
  COMMAND protobuf::protoc -I "${CMAKE_CURRENT_SOURCE_DIR}"
          "--grpc_out=${CMAKE_CURRENT_BINARY_DIR}"
          "--plugin=protoc-gen-grpc=${PIPEWAVE_GRPC_PLUGIN}"
          "${CMAKE_CURRENT_SOURCE_DIR}/pipewave/v1/service.proto"
  DEPENDS ${protos} VERBATIM)

# The messages stand apart from the service, so that most code needs no gRPC headers.
add_library(pipewave_messages STATIC ${message_sources})
target_include_directories(pipewave_messages SYSTEM PUBLIC
                           "$<BUILD_INTERFACE:${CMAKE_CURRENT_BINARY_DIR}>")
target_link_libraries(pipewave_messages PUBLIC protobuf::libprotobuf)
target_compile_options(pipewave_messages PRIVATE -w -O1)

add_library(pipewave_service STATIC "${generated}/service.grpc.pb.cc")
target_link_libraries(pipewave_service PUBLIC pipewave_messages gRPC::grpc++)
target_compile_options(pipewave_service PRIVATE -w -O1)
