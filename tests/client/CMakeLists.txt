if(NOT PIPEWAVE_RPC)
  return()
endif()

pipewave_add_tests(client_test
  SOURCES frame_cursor_test.cc presentation_test.cc spec_test.cc
  LIBRARIES pipewave_cli)
