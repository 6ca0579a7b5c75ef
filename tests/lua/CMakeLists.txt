# Every test_*.lua here or below is a test, named by its path. harness.lua says how to write one.
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" test_*.lua)
foreach(script ${scripts})
  string(REGEX REPLACE "test_([^/]*)\\.lua$" "\\1" name "lua/${script}")
  add_test(NAME ${name} COMMAND rhoflux_cli run "${CMAKE_CURRENT_SOURCE_DIR}/${script}")
  set_tests_properties(${name} PROPERTIES LABELS lua SKIP_RETURN_CODE 77 ENVIRONMENT
    "RHOFLUX=${PROJECT_BINARY_DIR}/bin/rhoflux;RHOFLUX_SANITIZE=${RHOFLUX_SANITIZE};LUA_PATH_5_4=${CMAKE_CURRENT_SOURCE_DIR}/?.lua")
endforeach()
