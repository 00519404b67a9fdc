# rattler-build build --recipe scripts/conda --channel conda-forge
package:
  name: i2e
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  script:
    - cmake -S . -B build-conda -G Ninja $CMAKE_ARGS -DCMAKE_INSTALL_PREFIX="$PREFIX" -DI2E_SYSTEMC=OFF
    - cmake --build build-conda --target install

requirements:
  build:
    - gcc_linux-64 >=16
    - gxx_linux-64 >=16
    - sysroot_linux-64 2.28.*
    - cmake >=4.4
    - ninja
  host:
    - cli11
    - fmt
    - nlohmann_json
    - tomlplusplus
    - zlib
    - zstd

tests:
  - script:
      - i2e explore "$PREFIX/share/i2e/litmus/paper/dekker.litmus" --model rvwmo
  - package_contents:
      files:
        - lib/libi2e_scoreboard.so
        - share/bash-completion/completions/i2e

about:
  summary: Reference model and scoreboard for multiprocessor memory ordering
