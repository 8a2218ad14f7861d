pipewave_add_tests(table_test SOURCES table_test.cc LIBRARIES pipewave_core)
