subdir('launch')
subdir('program')
