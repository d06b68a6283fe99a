"""Evolution on an IBM device, real or fake."""
