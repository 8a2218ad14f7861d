find_package(OpenSSL REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET libxxhash)

# Everything that needs neither gRPC nor protobuf, and so can be tested under ThreadSanitizer.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS access/*.cc executors/*.cc jobs/*.cc store/*.cc)
add_library(pipewave_jobs STATIC ${sources})
target_compile_definitions(pipewave_jobs PUBLIC "PIPEWAVE_VERSION=\"${PROJECT_VERSION}\"")
target_link_libraries(pipewave_jobs
  PUBLIC pipewave_core spdlog::spdlog
  PRIVATE OpenSSL::Crypto SQLite::SQLite3 PkgConfig::xxhash)
