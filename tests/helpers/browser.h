/* A real browser for tests: headless Chromium with one tab, a camera and a microphone, driven by
 * its DevTools protocol. Every wait fails the test after TEST_PATIENCE. */

#pragma once

#include <json-glib/json-glib.h>

#include "tests/helpers/desk.h"

/* The machine's only address, but for the loopback ones, after test_isolate_network(). */
#define TEST_LAN_ADDRESS "192.0.2.1"

/* Moves this program, and all that it starts, to a network that leads nowhere and has every port
 * free. Call it first in main(), before there are threads. */
void test_isolate_network (void);

typedef struct {
  guint32 color;    /* all that the camera sees, at 160x90 */
  guint tone;       /* all that the microphone hears, in Hz; silence if 0 */
  gboolean refuses; /* the user allows neither device */
} BrowserSetup;

typedef struct _Browser Browser;

/* @setup may be NULL. It trusts any certificate. */
Browser *browser_new (Desk *desk, const BrowserSetup *setup);
void browser_free (Browser *browser);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Browser, browser_free)

/* Returns when the page has loaded. */
void browser_open (Browser *browser, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
/* Closes the tab, and carries on in an empty one. */
void browser_close_tab (Browser *browser);
void browser_resize (Browser *browser, guint width, guint height);
void browser_set_dark (Browser *browser, gboolean dark);
/* @device is "camera" or "microphone". */
void browser_permit (Browser *browser, const gchar *device, gboolean allowed);

/* These wait until the element at the CSS @selector is shown and enabled. Typing replaces its text.
 */
void browser_click (Browser *browser, const gchar *selector);
void browser_type (Browser *browser, const gchar *selector, const gchar *text);
/* The two halves of a drag, each at a spot in per cent from the element's top left. */
void browser_hold (Browser *browser, const gchar *selector, guint across, guint down);
void browser_let_go (Browser *browser, const gchar *selector, guint across, guint down);
/* Picks the option of a <select> that has @value. */
void browser_choose (Browser *browser, const gchar *selector, const gchar *value);
/* @key is "Enter", "Tab", "Escape", "ArrowRight" or " ". */
void browser_press (Browser *browser, const gchar *key);

/* Runs JavaScript, in which $(selector) finds an element, and returns its last value as text: a
 * string as it is, and anything else as JSON. A promise is awaited. An exception fails the test. */
gchar *browser_eval (Browser *browser, const gchar *format, ...) G_GNUC_PRINTF (2, 3);
#define browser_do(browser, ...) g_free (browser_eval (browser, __VA_ARGS__))
/* Runs it until its value is truthy. An exception counts as false. */
void browser_await (Browser *browser, const gchar *format, ...) G_GNUC_PRINTF (2, 3);

/* Uncaught exceptions and breaches of the content security policy so far, one a line. Borrowed. */
const gchar *browser_get_errors (Browser *browser);

/* Writes a PNG of the window. */
void browser_screenshot (Browser *browser, const gchar *path);

/* Any DevTools command to the tab, and its result. @format gives the parameters as JSON. */
JsonObject *browser_call (Browser *browser, const gchar *method, const gchar *format, ...)
    G_GNUC_PRINTF (3, 4);
#define browser_send(browser, ...) json_object_unref (browser_call (browser, __VA_ARGS__))
