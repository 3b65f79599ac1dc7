# A program in each of the other languages.
cmake_minimum_required(VERSION 3.13)
project(starpu_serinv_users C CXX Fortran)

find_package(starpu_serinv 99 QUIET)
if(starpu_serinv_FOUND)
    message(FATAL_ERROR "a later version was found")
endif()
find_package(starpu_serinv REQUIRED)
link_libraries(starpu_serinv::starpu_serinv)

add_executable(from_fortran ../../examples/from_fortran.f90)
add_executable(ranks EXCLUDE_FROM_ALL ranks.cpp)
