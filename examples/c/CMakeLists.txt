cmake_minimum_required(VERSION 3.18)
project(cover LANGUAGES C)

find_package(poslp REQUIRED)
add_executable(cover cover.c)
target_link_libraries(cover PRIVATE poslp::poslp)
