cmake_minimum_required(VERSION 3.18)
project(two_asset CXX)

find_package(fastail REQUIRED)

add_executable(two_asset two_asset.cpp)
target_compile_features(two_asset PRIVATE cxx_std_11)
target_link_libraries(two_asset PRIVATE fastail::fastail)
