cmake_minimum_required(VERSION 3.18)
project(schedule LANGUAGES CXX)

find_package(poslp REQUIRED)
add_executable(schedule schedule.cpp)
target_compile_features(schedule PRIVATE cxx_std_20)
target_link_libraries(schedule PRIVATE poslp::poslp)
