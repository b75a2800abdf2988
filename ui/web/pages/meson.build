ui_sources += import('gnome').compile_resources('pages', 'pages.gresource.xml', c_name: 'qm_pages')
# The pages register themselves as the program loads. No code names them, so the linker is told to.
ui_deps += declare_dependency(link_args: '-Wl,--undefined=qm_pages_get_resource')
