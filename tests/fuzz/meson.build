# A target is NAME.c, and what it links with. To build them, see clang.ini.
fuzz_targets = {
  'decoder': hw_dep,
  'rtp': ui_dep,
  'sdp': ui_dep,
  'sip-address': ui_dep,
}

foreach name, dependencies : fuzz_targets
  if get_option('c_args').contains('-fsanitize=fuzzer-no-link')
    executable('fuzz-' + name, name + '.c',
      link_args: '-fsanitize=fuzzer',
      dependencies: dependencies)
  else
    # So that a change which breaks a target breaks every build.
    static_library('fuzz-' + name, name + '.c', dependencies: dependencies)
  endif
endforeach
