cmake_minimum_required(VERSION 3.18)
project(rhoflux VERSION 1.0.0 LANGUAGES C DESCRIPTION "Option pricing by finite volumes")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

option(RHOFLUX_STRICT "Make compiler warnings in the source errors" OFF)
set(RHOFLUX_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
include(CTest)
include(Settings)
include(RhofluxPlugin)

find_package(Threads REQUIRED)
find_package(OpenMP COMPONENTS C)

# Each layer is an object library. Together they make the shared library, which exports the public
# API alone, and rhoflux_internal, through which tests and the plugin checker reach the core.
add_library(rhoflux SHARED)
add_library(rhoflux_internal STATIC)
set_target_properties(rhoflux PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_link_libraries(rhoflux PUBLIC rhoflux_headers)
target_link_libraries(rhoflux_internal PUBLIC rhoflux_headers)

function(rhoflux_add_layer name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  if(NOT sources)
    return()
  endif()
  add_library(rhoflux_${name} OBJECT ${sources})
  target_link_libraries(rhoflux_${name} PUBLIC rhoflux_headers ${ARGN} PRIVATE rhoflux_warnings)
  target_link_libraries(rhoflux PRIVATE rhoflux_${name})
  target_link_libraries(rhoflux_internal PUBLIC rhoflux_${name})
endfunction()

foreach(folder core pricing book plugins lua cli bench)
  if(EXISTS "${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt")
    add_subdirectory(${folder})
  endif()
endforeach()
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
