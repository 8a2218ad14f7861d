"""A program of somebody else's, built against the installed C++ library."""

import subprocess

import pytest

from harness import BUILD

PROJECT = """
cmake_minimum_required(VERSION 3.25)
project(mine C CXX)
find_package(pipewave REQUIRED)
add_executable(mine mine.cc)
target_link_libraries(mine pipewave::client)
"""

PROGRAM = """
#include <iostream>

#include <pipewave/client/library/client.h>
#include <pipewave/client/library/spec.h>

int main() {
  using namespace pipewave::client;
  const Client client(*ChooseEndpoint());
  const auto job = client.Submit(*LoadSpec("step-2", {"output.times=[1]"}));
  std::cout << client.Wait(job->id())->key();
}
"""


@pytest.mark.slow
def test_find_package_gives_a_working_client(cli):
    (cli.cwd / "CMakeLists.txt").write_text(PROJECT)
    (cli.cwd / "mine.cc").write_text(PROGRAM)
    prefix = cli.cwd / "prefix"
    for words in (
        ["--install", BUILD, "--prefix", prefix],
        ["-S", ".", "-B", "build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}"],
        ["--build", "build"],
    ):
        subprocess.run(["cmake", *words], cwd=cli.cwd, check=True)
    key = cli.run(program=cli.cwd / "build/mine").stdout
    assert cli.json("lookup", "step-2", "--set", "output.times=[1]")["key"] == key
