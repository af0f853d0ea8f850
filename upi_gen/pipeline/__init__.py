"""validate → normalize → derive: three pure stages, chained through `Result`."""
