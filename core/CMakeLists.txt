rhoflux_add_layer(core m ${CMAKE_DL_LIBS} Threads::Threads rhoflux_openmp)
target_compile_definitions(rhoflux_core PRIVATE RHOFLUX_VERSION="${PROJECT_VERSION}")
