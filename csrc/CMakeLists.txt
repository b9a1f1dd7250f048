cmake_minimum_required(VERSION 3.18)
project(pafnuty LANGUAGES CXX)

option(PAFNUTY_WERROR "Treat warnings as errors" OFF)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(OpenMP REQUIRED)
# Only Highway's headers are used, so the library does not depend on libhwy at run time.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(pafnuty SHARED ${sources})
target_compile_features(pafnuty PRIVATE cxx_std_20)
target_include_directories(pafnuty PRIVATE . PUBLIC include)
target_include_directories(pafnuty SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
target_compile_options(pafnuty PRIVATE -Wall -Wextra -fno-math-errno $<$<BOOL:${PAFNUTY_WERROR}>:-Werror>)
# Complex products without the library call that recovers infinities.
target_compile_options(pafnuty PRIVATE $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  # Highway marks its NEON code with this extension, and implicit constructors could not inline it. None of it is used.
  target_compile_options(pafnuty PRIVATE -march=armv8-a+crypto)
endif()
target_link_libraries(pafnuty PRIVATE OpenMP::OpenMP_CXX ${CMAKE_DL_LIBS})
# OpenMP's threads outlive every call, so their code must never be unloaded.
target_link_options(pafnuty PRIVATE -Wl,-z,nodelete -Wl,--no-undefined)
set_target_properties(pafnuty PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
