#include "ui/web/rtc/rtc.h"

void
qm_rtc_accept_guest (QmRoom *room, SoupWebsocketConnection *socket, GInetAddress *address)
{
  soup_websocket_connection_close (socket, SOUP_WEBSOCKET_CLOSE_NORMAL, NULL);
}

void
qm_rtc_accept_viewer (QmRoom *room, SoupWebsocketConnection *socket)
{
  soup_websocket_connection_close (socket, SOUP_WEBSOCKET_CLOSE_NORMAL, NULL);
}
