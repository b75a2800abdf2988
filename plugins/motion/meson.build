plugin_sources += files('gstquadmotion.c')
plugin_elements += 'quadmotion'
