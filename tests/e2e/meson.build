foreach area : ['board', 'devices', 'launch', 'program', 'record', 'room', 'screens', 'sound']
  subdir(area)
endforeach
