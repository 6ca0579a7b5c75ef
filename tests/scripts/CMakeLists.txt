# One test for each example script. They are the longest, so they start first.
file(GLOB scripts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/scripts/*.lua")
foreach(script ${scripts})
  get_filename_component(name ${script} NAME_WE)
  rhoflux_add_shell_test(scripts/${name} "${CMAKE_CURRENT_SOURCE_DIR}/run_script.sh" ${script})
  set_tests_properties(scripts/${name} PROPERTIES LABELS examples COST 10)
endforeach()
