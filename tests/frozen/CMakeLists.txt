# include/ is version 1 of the plugin headers, and never changes. The templates of "rhoflux new" are
# built against it, as plugins compiled for the first release were.
foreach(kind model payoff formula grid diffusion convection boundary timestep solver)
  add_library(frozen_${kind} MODULE "${PROJECT_SOURCE_DIR}/templates/${kind}.c")
  target_include_directories(frozen_${kind} PRIVATE include)
  target_link_libraries(frozen_${kind} PRIVATE m rhoflux_warnings)
  set_target_properties(frozen_${kind} PROPERTIES PREFIX "" OUTPUT_NAME example
    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}/plugins/${kind}")
endforeach()
