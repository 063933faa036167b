from pkgutil import extend_path

# colcon generates msg/, srv/ and action/ in a second folder of this name.
__path__ = extend_path(__path__, __name__)
