subdir('board')
subdir('launch')
subdir('program')
