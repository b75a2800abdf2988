element_tests += ['mix/files', 'mix/live', 'mix/pictures', 'mix/seats']
