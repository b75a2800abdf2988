/* Clocked ALSA devices without hardware: a private PulseAudio server with null sinks. What is
 * played on "a", "b", "c" or "d" is captured from "a-in", and so on, which also have controls. */

#pragma once

#include <gio/gio.h>

#include "tests/helpers/sound.h"

typedef struct {
  gchar *folder;
  GSubprocess *server;
} TestCards;

/* Writes "alsa.conf" in @folder, with @more at its end, and points this process at it. The cards
 * start unplugged. */
TestCards *test_cards_new (const gchar *folder, const gchar *more);
void test_cards_free (TestCards *cards);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (TestCards, test_cards_free)

/* These start the server, with its controls at their defaults, and kill it. */
void test_cards_plug (TestCards *cards);
void test_cards_unplug (TestCards *cards);

/* Captures from @device until a tenth of a second holds @frequency at about @amplitude, and returns
 * that. */
TestSound *test_cards_await_tone (const gchar *device, gdouble frequency, gdouble amplitude);
