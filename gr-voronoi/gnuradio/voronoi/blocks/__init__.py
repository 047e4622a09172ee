"""GNU Radio blocks. Each is a few lines on top of `base.FramedBlock`."""
