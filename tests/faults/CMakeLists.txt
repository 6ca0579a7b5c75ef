target_sources(test_faults_allocation PRIVATE allocator.c)
target_link_libraries(test_faults_allocation PRIVATE rhoflux_book)
set_target_properties(test_faults_allocation PROPERTIES ENABLE_EXPORTS ON)
# Otherwise the compiler may turn one of the replacements into a call of another.
set_source_files_properties(allocator.c TARGET_DIRECTORY test_faults_allocation
  PROPERTIES COMPILE_OPTIONS -fno-builtin)
