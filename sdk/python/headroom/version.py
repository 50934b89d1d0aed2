"""The version, which `make dist` sets in the wheel."""

VERSION = "0.0.0"
