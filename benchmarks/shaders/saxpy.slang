void saxpy(float x, inout float y, float a) { y += a * x; }

float saxpy_value(float x, float y, float a) { return y + a * x; }
