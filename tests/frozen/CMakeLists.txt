# include/ is version 1 of the plugin headers, and plugins/ holds plugins written for it, which
# between them use every operation, host service and type of parameter. They stand for the plugins
# that others compiled for the first release, so neither folder ever changes.
file(GLOB sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/plugins" CONFIGURE_DEPENDS plugins/*/*.c)
foreach(source IN LISTS sources)
  get_filename_component(kind "${source}" DIRECTORY)
  get_filename_component(name "${source}" NAME_WE)
  set(target frozen_${kind}_${name})
  add_library(${target} MODULE "plugins/${source}")
  target_include_directories(${target} PRIVATE include)
  target_link_libraries(${target} PRIVATE m rhoflux_warnings)
  set_target_properties(${target} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins/${kind}")
endforeach()
