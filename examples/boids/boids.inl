#include <daxa/daxa.inl>

#define GROUP 64

// The world runs from 0 to these, and its edges wrap around.
#define WIDTH 1.6
#define HEIGHT 1.0

#define SIGHT 0.09
#define ROOM 0.024
#define COHESION 7.0
#define ALIGNMENT 3.0
#define SEPARATION 1.0
#define SPEED 0.22

struct Boid
{
    daxa_f32vec2 position;
    daxa_f32vec2 velocity;
};

struct Push
{
    daxa_BufferId before;
    daxa_BufferId after;
    daxa_u32 count;
    daxa_f32 seconds;
};
