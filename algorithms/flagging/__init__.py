"""Methods that flag suspect detections. `table.METHODS` lists them."""
