find_package(OpenMP QUIET COMPONENTS C)
target_link_libraries(${target} PRIVATE $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_C>)
