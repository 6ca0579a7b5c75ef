if(TARGET rhoflux_mpi)
  add_dependencies(${target} rhoflux_mpi)
endif()
