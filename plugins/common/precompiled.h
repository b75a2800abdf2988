/* Read once for the whole plugin. Each file still includes what it needs. */

#include <gst/audio/audio.h>
#include <gst/video/video.h>
