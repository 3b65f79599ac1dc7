# Builds some of the examples against an installed library.
#
#     cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=$HOME/.local
#     cmake --build build-examples
cmake_minimum_required(VERSION 3.13)
project(starpu_serinv_examples C)

find_package(starpu_serinv 1.2 REQUIRED)

foreach(example minimal own_task)
    add_executable(${example} ${example}.c)
    target_link_libraries(${example} PRIVATE starpu_serinv::starpu_serinv)
endforeach()
