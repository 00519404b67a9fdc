# The tools that scripts/run and scripts/test take where the system's are missing or too old, and the
# newest that i2e is tested with. conda-forge has no SystemC.
name: i2e
channels:
  - conda-forge
dependencies:
  - gcc=16.2
  - gxx=16.2
  - binutils=2.46
  # What is built against it runs with any later C library.
  - sysroot_linux-64=2.28
  - cmake=4.4
  - ninja=1.13
  - make=4.4
  - pkg-config=0.29
  - verilator=5.052
  - fmt=12.2
  - cli11=2.7
  - nlohmann_json=3.12
  - tomlplusplus=3.3
  - lz4-c=1.10
  - zlib=1.3
  - zstd-static=1.5
  - zstd=1.5
  # For the tests and the linters. No later Python or mypy can be installed beside cocotb and pyslang.
  - gtest=1.18
  - benchmark=1.9
  - python=3.13
  - pip=26
  - scikit-build-core=1.1
  - cocotb=2.0
  - pyslang=11.0
  - mypy=1.20
  - ruff=0.16
