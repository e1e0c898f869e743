# Wrong descriptions in this release, each as `{change, reason}`. The gate lets these
# changes through. `change` is the line with which it fails.
[]
