/* Reading these takes most of a file's compile time, so the build reads them once. Each file still
 * includes what it needs, which the linter checks. */

#include <gio/gio.h>
#include <gst/app/app.h>
#include <gst/audio/audio.h>
#include <gst/video/video.h>
#include <json-glib/json-glib.h>
