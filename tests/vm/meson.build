# Each program runs in a virtual machine of its own, and only when the suite "vm" is asked for.
add_test_setup('default', exclude_suites: 'vm', is_default: true)

boot = find_program('boot.sh')
machine = static_library('machine', 'machine.c', dependencies: helpers_dep)

foreach name : ['cameras', 'first-steps', 'sound']
  test('vm/' + name, boot,
    args: [meson.project_build_root(),
      executable('vm-' + name, name + '.c', link_with: machine, dependencies: helpers_dep)],
    suite: 'vm', protocol: 'tap', timeout: 1200)
endforeach
