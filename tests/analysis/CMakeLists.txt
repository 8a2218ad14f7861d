find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *_test.cc)
pipewave_add_tests(analysis_test SOURCES ${sources}
                   LIBRARIES pipewave_test_support nlohmann_json::nlohmann_json)
