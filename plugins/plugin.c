/* The "quadmeet" plugin: registers the elements that meson.build lists. */

#include <gst/gst.h>

#include "elements.h"

#define PACKAGE "quadmeet"

#define DECLARE(name) GST_ELEMENT_REGISTER_DECLARE (name);
FOR_EACH_ELEMENT (DECLARE)

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

#define REGISTER(name) registered &= GST_ELEMENT_REGISTER (name, plugin);
  FOR_EACH_ELEMENT (REGISTER)

  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, quadmeet, "Quad-split conference mixing",
    plugin_init, QM_VERSION, "LGPL", PACKAGE, PACKAGE)
