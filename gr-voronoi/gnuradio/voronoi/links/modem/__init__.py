"""The modem: bytes to baseband samples and back. docs/modem.md defines its frames."""
