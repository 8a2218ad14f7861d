# Compiler, linker and cache settings that every target shares.

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(PIPEWAVE_WERROR)
  add_compile_options(-Werror)
endif()
if(PIPEWAVE_SANITIZER)
  add_compile_options(-fsanitize=${PIPEWAVE_SANITIZER} -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${PIPEWAVE_SANITIZER})
endif()

# Relative paths let checkouts in different folders share cached objects.
find_program(PIPEWAVE_CCACHE ccache)
if(PIPEWAVE_CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER env "CCACHE_BASEDIR=${PROJECT_SOURCE_DIR}" CCACHE_NOHASHDIR=1
      "${PIPEWAVE_CCACHE}")
endif()
find_program(PIPEWAVE_MOLD mold)
if(PIPEWAVE_MOLD AND NOT PIPEWAVE_SANITIZER)
  add_link_options(-fuse-ld=mold)
endif()
add_link_options(LINKER:--as-needed)

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(fmt REQUIRED)
