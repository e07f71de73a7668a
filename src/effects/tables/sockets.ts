/** Sockets and names of hosts, as POSIX has them and as Winsock does. */
import { asNumber, type Effect, type EffectTable, fixed, OPAQUE } from '../effect.js';
import { computes, INPUT, LENDS, orNull, PARTIAL } from './common.js';

const looksUp: Effect = { ...INPUT, returns: OPAQUE };
const printsAddress: Effect = { transfers: [asNumber(1, 2)], returns: orNull(2) };
const parsesAddress: Effect = { transfers: [asNumber(1, 2)] };
/** It fills the buffers that its second argument lists. */
const scatters: Effect = { ...PARTIAL, ...INPUT };

export const SOCKETS: EffectTable = {
  'int socket(int family, int type, int protocol)': {},
  'int socketpair(int family, int type, int protocol, int fds[2])': {},
  'int bind|connect(int fd, const struct sockaddr *address, socklen_t size)': {},
  'int listen(int fd, int backlog)': {},
  'int shutdown(int fd, int how)': {},
  'int accept|getpeername|getsockname(int fd, struct sockaddr *_Nullable address, socklen_t *_Nullable size)': {},
  'int accept4(int fd, struct sockaddr *_Nullable address, socklen_t *_Nullable size, int flags)': {},
  'int setsockopt(int fd, int level, int option, const void value[_Nullable size], socklen_t size)': {},
  'int getsockopt(int fd, int level, int option, void *value, socklen_t *size)': { writes: [fixed(3, 4), fixed(4, 4)] },
  'ssize_t recv(int fd, void to[n], size_t n, int flags)': INPUT,
  'ssize_t __recv_chk(int fd, void to[n], size_t n, size_t room, int flags)': INPUT,
  'ssize_t recvfrom(int fd, void to[n], size_t n, int flags, struct sockaddr *_Nullable sender, socklen_t *_Nullable size)':
    INPUT,
  'ssize_t __recvfrom_chk(int fd, void to[n], size_t n, size_t room, int flags, struct sockaddr *_Nullable sender, socklen_t *_Nullable size)':
    INPUT,
  'ssize_t recvmsg(int fd, struct msghdr *message, int flags)': scatters,
  'ssize_t send(int fd, const void from[n], size_t n, int flags)': {},
  'ssize_t sendto(int fd, const void from[n], size_t n, int flags, const struct sockaddr *_Nullable address, socklen_t size)':
    {},
  'ssize_t sendmsg(int fd, const struct msghdr *message, int flags)': PARTIAL,
  'uint32_t htonl|ntohl(uint32_t value)': computes(0),
  'uint16_t htons|ntohs(uint16_t value)': computes(0),
  'in_addr_t inet_addr(const char *text)': computes(0),
  'int inet_aton(const char *text, struct in_addr *address)': { transfers: [asNumber(0, 1)] },
  // Its structure of one number is passed as that number.
  'char *inet_ntoa(in_addr_t address)': LENDS,
  'int inet_pton(int family, const char *text, void address[])': parsesAddress,
  'const char *inet_ntop(int family, const void address[], char to[n], socklen_t n)': printsAddress,
  'int getaddrinfo(const char *_Nullable host, const char *_Nullable service, const struct addrinfo *_Nullable hints, struct addrinfo **found)':
    {},
  'void freeaddrinfo(struct addrinfo *list)': { writes: [] },
  'int getnameinfo(const struct sockaddr *address, socklen_t size, char host[_Nullable host_room], socklen_t host_room, char service[_Nullable service_room], socklen_t service_room, int flags)':
    INPUT,
  'const char *gai_strerror(int code)': LENDS,
  'struct hostent *gethostbyname(const char *name)': looksUp,
  'struct hostent *gethostbyaddr(const void address[size], socklen_t size, int family)': looksUp,
  'struct servent *getservbyname(const char *name, const char *_Nullable protocol)': LENDS,
  'unsigned if_nametoindex(const char *name)': {},
  'int getifaddrs(struct ifaddrs **list)': {},
  'void freeifaddrs(struct ifaddrs *list)': { writes: [] },

  'int SSL_read(void *connection, void to[n], int n)': { ...PARTIAL, ...INPUT },
  'int SSL_write(void *connection, const void from[n], int n)': PARTIAL,
};

export const WINSOCK: EffectTable = {
  'int WINAPI WSAStartup(WORD version, WSADATA *found)': {},
  'int WINAPI WSACleanup|WSAGetLastError(void)': {},
  'void WINAPI WSASetLastError(int code)': {},
  'SOCKET WINAPI socket(int family, int type, int protocol)': {},
  'SOCKET WINAPI WSASocketA|WSASocketW(int family, int type, int protocol, void *information, unsigned group, DWORD flags)':
    {},
  'int WINAPI closesocket(SOCKET socket)': {},
  'int WINAPI bind|connect(SOCKET socket, const struct sockaddr *address, int size)': {},
  'int WINAPI listen(SOCKET socket, int backlog)': {},
  'int WINAPI shutdown(SOCKET socket, int how)': {},
  'SOCKET WINAPI accept(SOCKET socket, struct sockaddr *_Nullable address, int *_Nullable size)': {},
  'int WINAPI getpeername|getsockname(SOCKET socket, struct sockaddr *address, int *size)': {},
  'int WINAPI setsockopt(SOCKET socket, int level, int option, const void value[_Nullable size], int size)': {},
  'int WINAPI getsockopt(SOCKET socket, int level, int option, void value[], int *size)': {},
  'int WINAPI ioctlsocket(SOCKET socket, long command, unsigned long *value)': {},
  'int WINAPI select(int n, fd_set *_Nullable reads, fd_set *_Nullable writes, fd_set *_Nullable errors, const TIMEVAL *_Nullable timeout)':
    {},
  'int WINAPI __WSAFDIsSet(SOCKET socket, const fd_set *set)': {},
  'int WINAPI recv(SOCKET socket, void to[n], int n, int flags)': INPUT,
  'int WINAPI recvfrom(SOCKET socket, void to[n], int n, int flags, struct sockaddr *_Nullable sender, int *_Nullable size)':
    INPUT,
  'int WINAPI send(SOCKET socket, const void from[n], int n, int flags)': {},
  'int WINAPI sendto(SOCKET socket, const void from[n], int n, int flags, const struct sockaddr *_Nullable address, int size)':
    {},
  'int WINAPI WSARecv(SOCKET socket, WSABUF parts[n], DWORD n, DWORD *_Nullable received, DWORD *flags, void *overlapped, void (*done)())':
    scatters,
  'int WINAPI WSASend(SOCKET socket, const WSABUF parts[n], DWORD n, DWORD *_Nullable sent, DWORD flags, void *overlapped, void (*done)())':
    PARTIAL,
  'uint32_t WINAPI htonl|ntohl(uint32_t value)': computes(0),
  'uint16_t WINAPI htons|ntohs(uint16_t value)': computes(0),
  'uint32_t WINAPI inet_addr(const char *text)': computes(0),
  'char *WINAPI inet_ntoa(uint32_t address)': LENDS,
  'int WINAPI inet_pton(int family, const char *text, void address[])': parsesAddress,
  'const char *WINAPI inet_ntop(int family, const void address[], char to[n], size_t n)': printsAddress,
  'int WINAPI getaddrinfo(const char *_Nullable host, const char *_Nullable service, const struct addrinfo *_Nullable hints, struct addrinfo **found)':
    {},
  'void WINAPI freeaddrinfo(struct addrinfo *list)': { writes: [] },
  'int WINAPI getnameinfo(const struct sockaddr *address, int size, char host[_Nullable host_room], DWORD host_room, char service[_Nullable service_room], DWORD service_room, int flags)':
    INPUT,
  'int WINAPI gethostname(char to[n], int n)': {},
  'struct hostent *WINAPI gethostbyname(const char *_Nullable name)': looksUp,
  'struct hostent *WINAPI gethostbyaddr(const void address[size], int size, int family)': looksUp,
  'struct servent *WINAPI getservbyname(const char *name, const char *_Nullable protocol)': LENDS,
};
