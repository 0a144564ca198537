cmake_minimum_required(VERSION 3.18...4.0)
project(eupnea_example LANGUAGES CXX)

find_package(eupnea REQUIRED)

add_executable(from_intervals from_intervals.cpp)
target_link_libraries(from_intervals PRIVATE eupnea::eupnea)
