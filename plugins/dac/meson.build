plugin_sources += files('cadence.c', 'gstquaddac.c', 'rasters.c')
plugin_elements += 'quaddac'
