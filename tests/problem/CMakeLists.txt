pipewave_add_tests(problem_tests SOURCES key_test.cc random_spec.cc validation_test.cc
                   LIBRARIES pipewave_test_support)
