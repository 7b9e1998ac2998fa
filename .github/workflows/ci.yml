# Runs every check, and for a tag builds the wheels and the packages. It publishes nothing.
name: CI

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container:
      image: debian:bookworm
      # The tests make namespaces, and need what they have killed to be reaped.
      options: --privileged --init --shm-size 1g
    steps:
      - name: Install git, so that the checkout is a repository
        run: apt-get update -qq && apt-get install -qq --yes git ca-certificates
      - uses: actions/checkout@v5
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: .ci/run

  package:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 60
    container: debian:bookworm
    strategy:
      matrix:
        arch: [amd64, arm64]
    steps:
      - run: apt-get update -qq && apt-get install -qq --yes ca-certificates make python3 lintian
      - uses: actions/checkout@v5
      - run: make deb ARCH=${{ matrix.arch }}
      - run: lintian --allow-root --fail-on=error dist/*.deb
      - uses: actions/upload-artifact@v4
        with:
          name: package-${{ matrix.arch }}
          path: dist/*.deb
          if-no-files-found: error

  wheels:
    if: github.ref_type == 'tag'
    needs: test
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    container: debian:${{ matrix.release }}
    strategy:
      matrix:
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
        release: [bookworm, trixie]
    steps:
      - run: apt-get update -qq && apt-get install -qq --yes python3-pip python3-dev gcc
      - uses: actions/checkout@v5
      - name: Build the compiled wheel
        # Where compiling fails, the wheel is plain, and ls finds none.
        run: python3 -m pip wheel --no-deps --wheel-dir dist . && ls dist/*-linux_*.whl
      - name: Build the plain wheel, which serves every machine
        if: strategy.job-index == 0
        run: MERGEBOX_PURE=1 python3 -m pip wheel --no-deps --wheel-dir dist .
      - uses: actions/upload-artifact@v4
        with:
          name: wheels-${{ matrix.release }}-${{ runner.arch }}
          path: dist/*.whl
          if-no-files-found: error
