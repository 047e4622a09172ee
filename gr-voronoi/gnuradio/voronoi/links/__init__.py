"""The modem and its frame format, and the whole fiber link."""
