"""Declares the C extension, which Debian 12's setuptools cannot read from pyproject.toml."""

from setuptools import Extension, setup

setup(
    ext_modules=[
        Extension(
            "wled_daemon._wire._burst",
            ["wled_daemon/_wire/_burst.c"],
            extra_compile_args=["-Wall", "-Wextra"],
            py_limited_api=True,
        )
    ],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
