"""The version of gyrolib, recorded in everything it stores."""

VERSION = "0.1.0"
