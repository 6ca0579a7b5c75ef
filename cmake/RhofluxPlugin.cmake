# rhoflux_add_plugin(KIND NAME SOURCE...)
#
# Builds KIND/NAME.so, as the target KIND_NAME, under RHOFLUX_PLUGIN_DIR or else the build folder.
function(rhoflux_add_plugin kind name)
  if(NOT RHOFLUX_PLUGIN_DIR)
    set(RHOFLUX_PLUGIN_DIR "${CMAKE_BINARY_DIR}")
  endif()
  set(target ${kind}_${name})
  add_library(${target} MODULE ${ARGN})
  set_target_properties(${target} PROPERTIES
    PREFIX "" OUTPUT_NAME ${name} SUFFIX ".so" C_VISIBILITY_PRESET hidden
    LIBRARY_OUTPUT_DIRECTORY "${RHOFLUX_PLUGIN_DIR}/${kind}")
  target_link_libraries(${target} PRIVATE rhoflux_headers m)
  if(NOT RHOFLUX_SANITIZE)
    target_link_options(${target} PRIVATE "LINKER:-z,defs")
  endif()
endfunction()
