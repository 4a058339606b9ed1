# This has been checked with actionlint, and has never run. `.ci/run` is what has.
name: tests
on: [push, pull_request]
permissions:
  contents: read
jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - name: Install a screen, screen lockers and a database server
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends xvfb dbus dunst mate-screensaver xfce4-screensaver \
            cinnamon-screensaver cinnamon-common gir1.2-cvc-1.0 gir1.2-caribou-1.0 \
            xss-lock i3lock fonts-dejavu-core mariadb-server
      - name: Check the style, the types and the imports
        if: runner.os == 'Linux'
        run: python run.py check
      - run: python run.py test
