/* The virtual machine's cameras, sound cards and screen, as someone in the room meets them. */

#pragma once

#include "tests/helpers/room.h"

#define WHITE 0xffffff

/* /dev/video0 to 3 see RED, LIME, BLUE and WHITE. The last is a capture card, whose inputs are a
 * webcam, a tuner and S-Video. */
#define N_CAMERAS 4
/* The keys of a station. Emulation is slow, so its camera is small. */
#define CAMERA(number) "video=/dev/video" #number "\nsize=320x180\nrate=10\n"
/* The cards "Desk" and "Shop" carry sound. A third, "Dummy", has a mixer. The tests talk in steady
 * tones, which an echo canceller may suppress. */
#define CARD(name) "audio=alsa:hw:" name "\nspeaker=alsa:hw:" name "\necho-cancel=no\n"
#define TV "[screen tv]\noutput=kms\nrate=5\n"

void machine_init (int *argc, char ***argv);
/* Gives the test devices as they are after a boot, and lets the program find them. */
void machine_equip (Desk *desk);

/* As if they were all on one hub. */
void machine_plug_cameras (Desk *desk, gboolean plugged);
void machine_plug_card (Desk *desk, const gchar *card, gboolean plugged);
gboolean machine_is_open (GSubprocess *process, const gchar *device);
/* Runs a tool, and returns what it prints. */
gchar *machine_ask (Desk *desk, const gchar *command);

/* Waits until the screen passes @check. Its last picture stays as NAME.ppm. */
typedef gboolean (*ScreenCheck) (GstSample *screen, gconstpointer data);
void machine_await_screen (Desk *desk, const gchar *name, ScreenCheck check, gconstpointer data);
#define EMPTY 0x000000
#define NO_SIGNAL 0x181818
void machine_await_seats (
    Desk *desk, const gchar *name, guint32 first, guint32 second, guint32 third, guint32 fourth);

/* @stream is as in /proc/asound, such as "Desk/pcm0c". @state is such as "RUNNING". */
void machine_await_stream (const gchar *stream, const gchar *state);
/* Waits until both cards capture and play. */
void machine_await_cards (void);
/* Into the card's microphone. */
void machine_dial (Desk *desk, const gchar *card, const gchar *keys);
/* Both cards' microphones get a tone at once. Each speaker must play the other's alone. */
void machine_assert_conversation (Desk *desk);
