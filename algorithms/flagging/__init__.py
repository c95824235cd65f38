"""Methods that flag suspect detections. `registry.METHODS` lists them."""
